"""The options for reading a data file. Flags, scenario entries and `load` all follow from them."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

# `walras --help` loads this file, and pathlib and dataclasses would add a third to its time.
if TYPE_CHECKING:
    from pathlib import Path


class Option(NamedTuple):
    """`value` names what follows the flag: FILE for a path, and nothing for a bare flag."""

    value: str
    help: str
    choices: tuple[str, ...] | None = None


class Reading(NamedTuple):
    balance: Annotated[bool, Option("", "balance it first; your file stays as it is")] = False
    roles: Annotated[
        "str | Path | Mapping[str, Any] | None",
        Option("FILE", "the accounts' roles; default: NAME.roles.toml"),
    ] = None
    mapping: Annotated[
        "str | Path | Mapping[str, str] | None",
        Option("FILE", "two columns: a label, and the group to sum it into; or GTAPAgg's .agg"),
    ] = None
    sheet: Annotated[
        str | None, Option("NAME", "or table, or header; default: the largest matrix")
    ] = None
    decimal: Annotated[
        str | None, Option("MARK", ". or , where 1.234 is ambiguous", (".", ","))
    ] = None
    country: Annotated[
        str | None, Option("CODE", "the region of a world table or GTAP database to study")
    ] = None
    bloc: Annotated[
        str | Sequence[str] | None, Option("A,B,C", "its partners, where the study has a bloc")
    ] = None
    elasticities: Annotated[
        "str | Path | None", Option("FILE", "a line for each sector, a column for each elasticity")
    ] = None
    select: Annotated[
        str | None, Option("WHICH", "one of several matrices in a file: 2015,AT, or its number")
    ] = None
    encoding: Annotated[
        str | None, Option("NAME", "of text that is not UTF-8, such as gbk, cp932 or cp1251")
    ] = None


OPTIONS: dict[str, Option] = {
    name: kind.__metadata__[0] for name, kind in Reading.__annotations__.items()
}
AS_IT_IS = Reading()
# The options that bear on each kind of table.
OF_A_WORLD = ("balance", "mapping", "decimal", "encoding")
OF_A_COUNTRY = ("balance", "roles", "mapping", "sheet", "decimal", "select", "encoding")
