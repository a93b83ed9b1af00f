from qeccat_budget import BudgetJob
from qeccat_budget.section import Budgets
from qeccat_core.testing import check_component


def test_conformance():
    check_component("job", BudgetJob())
    check_component("section", Budgets())
