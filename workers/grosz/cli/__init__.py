"""The `grosz` command. Exit status: 0; 1 where the job ran and found something wrong; 2 where it could not run."""

import traceback
from importlib import import_module
from typing import Any

import click

from grosz.errors import GroszError

# Each command is the function of its name in the module of its name, imported when asked for.
SECTIONS = {
    "Get started": ("init", "tariffs", "shadow"),
    "Bill": ("run", "preview", "convert", "render"),
    "Run the fleet": ("up", "desk", "migrate", "worker", "send", "status", "erase"),
    "Look into it": ("prices", "contract", "explain", "compare", "report", "verify"),
    "Put things right": (
        "holds",
        "release",
        "approve",
        "void",
        "payments",
        "assign",
        "rejected",
        "losses",
        "mail",
        "ksef",
    ),
}


class _CannotRun(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for names in SECTIONS.values() for name in names]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = getattr(import_module(f"{__name__}.{cmd_name}"), cmd_name)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, names in SECTIONS.items():
            commands = ((name, self.get_command(ctx, name)) for name in names)
            with formatter.section(title):
                formatter.write_dl([(f"{name:8}", found.get_short_help_str(100)) for name, found in commands if found])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except GroszError as error:
            raise _CannotRun(str(error)) from error
        except BrokenPipeError:
            raise
        except OSError as error:
            raise _CannotRun(f"{error.filename}: {error.strerror}" if error.filename else str(error)) from error
        except (click.ClickException, click.exceptions.Exit, click.Abort):
            raise
        except Exception as error:
            # Python's own status would be 1, which here means that the job ran.
            traceback.print_exc()
            raise _CannotRun(f"The job could not be finished: {type(error).__name__}.") from error
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(130)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="grosz")
def main() -> None:
    """Billing for Polish electricity and gas retailers."""
