"""The SWANS wireless network simulator, and the JiST engine beneath it.

    result = swans.run("scenario.lua", set={"routing": "dsr"})
    pandas.DataFrame(result["flows"]["each"])

`swans.jist` drives the engine itself.
"""

from . import jist
from ._library import BadInput, Error, load_plugin, version
from ._network import Network, flatten, run

__version__ = version()
__all__ = ["BadInput", "Error", "Network", "flatten", "jist", "load_plugin", "run"]
