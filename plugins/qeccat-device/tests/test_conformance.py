from qeccat_core.testing import check_noise
from qeccat_device import Device

TABLE = "qubit,type,T1,photons,erasure,gate time,cycle time\nS1,cat,60 us,2,,,3 us\nA1,ancilla,,,5%,200 ns,\n"


def test_conformance(tmp_path):
    (tmp_path / "chip.csv").write_text(TABLE)
    check_noise(Device(file=tmp_path / "chip.csv", extend="repeat"))
