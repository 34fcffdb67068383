"""All that the server keeps between requests."""

from pathlib import Path

from hivfit.app.turns import Turns
from hivfit.app.uploads import Uploads
from hivfit.app.workflow_run import WorkflowRun
from hivfit.app.working_folder import WorkingFolder


class Services:
    def __init__(self, scratch: Path) -> None:
        """`scratch` is outside the working folder, and holds files until the user adds them."""
        self.workflow = WorkflowRun()
        self.folder = WorkingFolder(lambda: self.workflow.is_running)
        self.uploads = Uploads(scratch)
        self.turns = Turns()
