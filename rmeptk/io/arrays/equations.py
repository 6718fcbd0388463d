"""The equation that a file's matrices were read as, in words for the user."""

from collections.abc import Mapping, Sequence

from rmeptk.base.names import own_names, printable
from rmeptk.problem.monomials import Exponent

_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_BASIS_LETTERS = {"chebyshev": "T", "legendre": "P"}
# Of a longer sum, the last term and the first ones are shown.
_SHOWN_TERMS = 10


def parameter_letters(parameters: Sequence[str]) -> Sequence[str]:
    """The parameters' own names, or else λ, μ, η, or λ1, λ2, ... for more than three."""
    k = len(parameters)
    usual = "λμη"[:k] if k <= 3 else [f"λ{number}" for number in range(1, k + 1)]
    return own_names(parameters) or usual


def sum_text(names: Mapping[Exponent, str], letters: Sequence[str], basis: str | None) -> str:
    """Such as ``A + λB``, from the name of each matrix. A name may begin with −."""
    terms = [_term_text(name, exponent, letters, basis) for exponent, name in names.items()]
    if len(terms) > _SHOWN_TERMS:
        terms[_SHOWN_TERMS - 2 : -1] = ["…"]
    return printable(" + ".join(terms).replace("+ −", "− "))


def _term_text(name: str, exponent: Exponent, letters: Sequence[str], basis: str | None) -> str:
    powers = [(letter, power) for letter, power in zip(letters, exponent, strict=True) if power]
    if basis in _BASIS_LETTERS:
        factors = [f"{_BASIS_LETTERS[basis]}{power}({letter})" for letter, power in powers]
    else:
        factors = [letter + _raised(power) for letter, power in powers]
    sign, name = ("−", name[1:]) if name.startswith("−") else ("", name)
    is_legible = name[:1].isupper() and set(letters) <= set("λμη")
    return sign + ("" if is_legible else " ").join([*factors, name])


def _raised(power: int) -> str:
    return str(power).translate(_SUPERSCRIPTS) if power > 1 else ""
