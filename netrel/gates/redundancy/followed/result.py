"""What hardening over a horizon reports for each workload."""

from netrel.model.probability import ErrorFigure
from netrel.model.records import record


@record
class TargetCheck:
    """One figure under one workload.

    Attributes:
        before: The figure of the original.
        after: That of the hardened netlist.
        target: What it had to reach. None if the goal sets no target for it, or if it was exactly 0 before.
        met: Whether the upper end of `after` is within the target. None if there is no target.
    """

    before: ErrorFigure
    after: ErrorFigure
    target: float | None
    met: bool | None


@record
class WorkloadResult:
    """How the hardened netlist does under one workload.

    Attributes:
        file: The trace's file, or None for random inputs.
        error: The outcomes that count, together.
        failed: The failed upsets alone. If latent upsets are ignored, this is the same as `error`.
    """

    file: str | None
    error: TargetCheck
    failed: TargetCheck

    @property
    def met(self) -> bool:
        """Whether no target of this workload is missed."""
        return self.error.met is not False and self.failed.met is not False
