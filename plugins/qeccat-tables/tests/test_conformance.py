import qeccat_core as qc
from qeccat_tables import parse_inline


def test_the_library_works_alone_and_registers_nothing():
    assert parse_inline("[1 0; 0 1]").matrix == qc.BinaryMatrix.identity(2)
    offers = [offers for kind in qc.registry().kinds for offers in qc.registry().offers(kind).values()]
    assert offers and "qeccat-tables" not in {offer.provider for each in offers for offer in each}
