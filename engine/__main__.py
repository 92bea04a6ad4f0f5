"""Started by the first client: `python -m syxdeck.engine CONFIG_FOLDER DATA_FOLDER`."""

import sys
from pathlib import Path

from syxdeck.engine.server import serve
from syxdeck.library.home import Home

serve(Home(Path(sys.argv[1]), Path(sys.argv[2])))
