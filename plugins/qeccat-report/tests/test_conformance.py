import pytest

import qeccat_core as qc
from qeccat_core.testing import check_component
from qeccat_report import Reporter, ReportJob


def test_the_job_conforms():
    check_component("job", ReportJob())


@pytest.mark.parametrize("name", qc.registry().components("section"))
def test_a_section_conforms_and_needs_no_key(name):
    reporter = qc.create("section", name)
    check_component("section", reporter)
    assert isinstance(reporter, Reporter)
    assert not any(each.blocks or each.answer for each in reporter.sections(qc.Results(format=1)))
