"""The configuration's `cluster` key."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field, model_validator


class Cluster(BaseModel):
    """Where blocks run."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    kind: str = Field("threads", description="`threads`, `local`, `slurm` or a scheduler's address")

    @model_validator(mode="before")
    @classmethod
    def _kind_alone(cls, given: Any) -> Any:
        return {"kind": given} if isinstance(given, str) else given
