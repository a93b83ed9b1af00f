"""Romanesco codes: bivariate bicycle codes that phase flips see as two cellular-automaton codes."""

import attrs

import qeccat_core as qc
from qeccat_bb import parse_polynomial, polynomial_matrix, two_block_code
from qeccat_classical import ClassicalCode


@attrs.frozen(kw_only=True)
class Romanesco:
    """A bias-tailored code from a cellular-automaton rule (Leroux and Iverson, arXiv:2506.00130).

    The rule f(x, y) on a torus gives a matrix A. The code is H_X = H_Z = [A | A^T] with a Hadamard on the
    second block, so each check is half X and half Z. Pure phase flips see the classical codes A and A^T,
    whose distance is a lower bound on theirs. The recipe follows the paper's abstract; no instance has been
    compared with its tables.
    """

    rule: str = qc.setting("1 + x + y", "the polynomial f(x, y)")
    width: int = qc.setting(help="the period of x", minimum=1)
    height: int | None = qc.setting(None, "the period of y; by default the width", minimum=1)

    def build(self) -> qc.StabilizerCode:
        orders = width, height = self.width, self.height or self.width
        qc.limits.require_code_size(2 * width * height)
        with qc.about_setting("rule", self.rule):
            terms = parse_polynomial(self.rule, {"x": width, "y": height})
        torus = f"on a {width} x {height} torus"
        if not terms:
            raise qc.SettingError("rule", self.rule, f"its terms all cancel {torus}")
        automaton = ClassicalCode(polynomial_matrix(terms, orders))
        if automaton.k == 0:
            raise qc.SettingError(
                "rule", self.rule, f"it has no codeword {torus}; try another width or height"
            )
        reflected = [(-x % width, -y % height) for x, y in terms]
        facts = {"classical_k": automaton.k, "classical_distance": automaton.distance or "not computed"}
        code = two_block_code(terms, reflected, orders, facts=facts)
        return code.hadamard(range(code.n // 2, code.n))


@qc.hookimpl
def qeccat_codes() -> dict[str, type]:
    return {"romanesco": Romanesco}
