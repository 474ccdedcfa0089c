"""What a stock's hazard statements mean on a visit. The points to check are ours, and no legal checklist."""

from ..words.wording import say
from .records import Row

_CODES = {
    "explosive": ("H200", "H201", "H202", "H203", "H205", "H209", "H210", "H211"),
    "toxic_gas": (),
    "flammable_gas": ("H220", "H221", "H222", "H223"),
    "unstable": ("H240", "H241", "H242", "H250", "H251", "H252"),
    "oxidiser": ("H270", "H271", "H272"),
    "water_reactive": ("H260", "H261", "EUH014", "EUH029"),
    "poison": ("H300", "H301", "H310", "H311", "H330", "H331", "H370"),
    "flammable": ("H224", "H225", "H226", "H227", "H228"),
    "corrosive": ("H314",),
    "aquatic": ("H400", "H410", "H411"),
}
"""The worst first."""


def hazards_of(held: Row) -> list[str]:
    """Of a row of `stock`.

    >>> hazards_of(Row(h_codes="H221 H331 H400", state="gas", toxic=True))
    ['toxic_gas', 'flammable_gas', 'aquatic']
    """
    codes = held["h_codes"] or ""
    found = {name for name, own in _CODES.items() if any(code in codes for code in own)}
    if held["state"] == "gas" and (held["toxic"] or "poison" in found):
        found = found - {"poison"} | {"toxic_gas"}
    if held["flammable"] and not found & {"flammable_gas", "explosive", "unstable", "water_reactive"}:
        found.add("flammable_gas" if held["state"] == "gas" else "flammable")
    found |= {held["trait"]}
    return [name for name in _CODES if name in found]


def hazards_in_words(held: Row) -> str:
    if found := hazards_of(held):
        return ", ".join(say(f"hazard_{name}") for name in found[:3])
    if held["h_codes"] is None:
        return say("hazard_unknown")
    return say("hazard_assumed" if (held["h_codes_source"] or "").startswith("assumed") else "hazard_other")
