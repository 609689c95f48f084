"""Help pages whose options stand in groups, the everyday ones first."""

from typing import Any

from typer.core import TyperCommand

# An option names its group as its ``rich_help_panel``. Typer shows those only through rich, which is slow to load.
GROUPS = ("Options", "Trees", "Reading the input", "The search", "Variants of the methods")
EVERYDAY, TREES, INPUT, SEARCH, VARIANTS = GROUPS


class GroupedCommand(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {title: [] for title in ("Arguments", *GROUPS)}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                group = getattr(parameter, "rich_help_panel", None) or EVERYDAY
                sections["Arguments" if parameter.param_type_name == "argument" else group].append(record)
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)
