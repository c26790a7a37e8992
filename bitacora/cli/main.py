"""The list of commands, and the exit status of each way in which one can end."""

import sys
from importlib import import_module
from pathlib import Path

import click

from bitacora.cli.invocation import Invocation

# Name: (module in bitacora.cli and its function, summary). A module loads only when it is run.
COMMANDS = {
    "serve": ("serving.serve", "Abre las páginas y las tareas programadas."),
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module, _, function = COMMANDS[cmd_name][0].rpartition(".")
        command: click.Command = getattr(import_module(f"bitacora.cli.{module}"), function)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Comandos"):
            formatter.write_dl([(name, summary) for name, (_, summary) in COMMANDS.items()])

    def invoke(self, ctx: click.Context) -> object:
        from bitacora.ledger.errors import Damaged, LedgerError
        from bitacora.logbook.errors import Refused

        try:
            return super().invoke(ctx)
        except (Refused, LedgerError) as error:
            print(error, file=sys.stderr)
            ctx.exit(1 if isinstance(error, Damaged) else 2)


@click.group(cls=_LazyGroup)
@click.option("--data", type=Path, envvar="BITACORA_DATA", metavar="DIR", help="Carpeta de datos.")
@click.option("--station", metavar="PERMISO", help="La estación, si hay más de una.")
@click.pass_context
def main(context: click.Context, data: Path | None, station: str | None) -> None:
    """La bitácora del sistema de recuperación de vapores (NOM-004-ASEA-2017)."""
    context.obj = context.with_resource(Invocation(data, station))
