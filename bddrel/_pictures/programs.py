"""Running an outside program under the limits of the analysis."""

import subprocess
import tempfile

from .._base.errors import BddrelError
from .._base.limits import checkpoint


def run(command: list[str], text: str) -> bytes:
    """Give `text` to a program, and return its output."""
    with tempfile.TemporaryFile() as source:
        source.write(text.encode())
        source.seek(0)
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=source, stdout=pipe, stderr=pipe) as process:
            try:
                output, complaint = _wait_for(process)
            finally:
                process.kill()
    if process.returncode:
        reason = " ".join(complaint.decode(errors="replace").split())
        raise BddrelError(f"{command[0]} failed with status {process.returncode}: {reason}")
    return output


def _wait_for(process: "subprocess.Popen[bytes]") -> tuple[bytes, bytes]:
    while True:
        try:
            return process.communicate(timeout=0.1)
        except subprocess.TimeoutExpired:
            checkpoint()
