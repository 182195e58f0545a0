"""On musl, as in Alpine Linux, build a wheel that does not ask for what pip cannot install there.

No environment marker tells musl from glibc, so `pyproject.toml` cannot say this by itself.
"""

from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging import tags
from packaging.requirements import Requirement


class MuslHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if self.target_name == "sdist":
            # Otherwise every wheel built from it would have to ask for the same (PEP 643).
            self.metadata.core.dynamic.append("dependencies")
            return
        musl = [platform for platform in tags.platform_tags() if platform.startswith("musllinux")]
        if not musl:
            return
        scarce, wanted = self.config["no-wheel-on-musl"], self.metadata.core.dependencies
        wanted[:] = [one for one in wanted if Requirement(one).name not in scarce]
        # Elsewhere this wheel would lack them for no reason.
        build_data["tag"] = f"py3-none-{musl[0]}"
