"""Error budgets: the job `budget`, and its part of report.html."""

import qeccat_core as qc
from qeccat_budget.job import BudgetJob
from qeccat_budget.section import Budgets

__all__ = ["BudgetJob"]


@qc.hookimpl
def qeccat_jobs() -> dict[str, type]:
    return {"budget": BudgetJob}


@qc.hookimpl
def qeccat_sections() -> dict[str, type]:
    return {"budgets": Budgets}
