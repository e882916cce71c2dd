"""Help whose options stand in groups."""

from collections import defaultdict
from typing import Any

from typer.core import TyperCommand


class GroupedCommand(TyperCommand):
    """A command that lists its options under their `rich_help_panel`, in plain text."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups = defaultdict(list)
        for each in self.get_params(ctx):
            record = each.get_help_record(ctx)
            if record is None:
                continue
            name, help = record
            if each.param_type_name == "argument":
                groups["Arguments"].append((name.partition(" <")[0], help))  # without its type
            else:
                groups[getattr(each, "rich_help_panel", None) or "Options"].append((name, help))
        for title in sorted(groups, key=lambda title: title == "Options"):
            with formatter.section(title):
                formatter.write_dl(groups[title])
