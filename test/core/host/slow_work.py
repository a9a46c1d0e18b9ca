"""What the child of `test_child.py` serves: it stages a file, and may then stay in a kernel until it is stopped."""

import os
import sys
from pathlib import Path

from girih.core.host.process.child import carry_out
from girih.core.io.files.replacing import Moves
from girih.core.io.files.staging import Staging


def serve(request):
    def work(feedback, before_commit):
        import numpy as np  # It loads while the child waits on its parent's pipe.

        print("Libraries print too.")
        staging, target = Staging(), Path(request["target"])
        with staging.stage(target).open("w") as file:
            file.write("new")
            feedback.stage("Working")
            while request.get("for_ever"):
                np.sort(np.arange(1_000_000))
        before_commit()
        staging.put([(Path(file.name), target)], Moves())
        staging.remove()
        return {"version": sys.version, "numpy": np.__file__, "settings": dict(os.environ), "target": str(target)}

    carry_out(work)
