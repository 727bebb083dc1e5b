"""The table of the commands, and how one is run."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from netrel.cli import circuit_commands, output, system_commands
from netrel.cli.arguments.flags import record_from
from netrel.cli.exits import report_failure
from netrel.model.errors import MiswiredError
from netrel.options import commands


class Subcommand(NamedTuple):
    """A command takes its flags from the `record`. The `function` gives its description, and returns its exit code."""

    record: type[commands.Command]
    function: Callable[[Any], int]

    def run(self, arguments: Mapping[str, object]) -> int:
        """Run it, and give every failure its exit code, since Typer would turn several kinds into exit 1."""
        try:
            return self.function(record_from(self.record, arguments))
        except MiswiredError as error:
            # This is a verdict, so a script that asked for JSON gets it.
            if arguments.get("json"):
                output.show(output.json_text(_miswired_record(error)))
            return report_failure(error)
        except Exception as error:
            return report_failure(error)


def _miswired_record(error: MiswiredError) -> dict[str, Any]:
    states = [state._asdict() for state in error.states]
    return {"miswired": True, "message": str(error), "states": states, "unwired_relays": list(error.unwired)}


COMMANDS = {
    "analyze": Subcommand(commands.AnalyzeCommand, circuit_commands.analyze),
    "harden": Subcommand(commands.HardenCommand, circuit_commands.harden),
    "synth": Subcommand(commands.SynthCommand, circuit_commands.synth),
    "verify": Subcommand(commands.VerifyCommand, circuit_commands.verify),
    "convert": Subcommand(commands.ConvertCommand, circuit_commands.convert),
    "draw": Subcommand(commands.DrawCommand, circuit_commands.draw),
    "allocate": Subcommand(commands.AllocateCommand, system_commands.allocate),
    "vote": Subcommand(commands.VoteCommand, system_commands.vote),
}
