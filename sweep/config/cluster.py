"""The configuration's `cluster` key. What is left unset comes from the site's Dask settings."""

import re
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    field_validator,
    model_validator,
)

from sweep.errors import suggestion

# Dask serves its pages to anybody, TLS or not: keep them empty, and on this machine.
PRIVATE_PAGES = "127.0.0.1:0"
BACK_ENDS = ("threads", "local", "slurm")


def _matching(pattern: str, example: str) -> Any:
    """Text that goes into a job script, and so must be nothing but a value."""

    def check(given: str) -> str:
        if not re.fullmatch(pattern, given, re.ASCII | re.IGNORECASE):
            raise ValueError(f"{given!r} will not do. Write {example}")
        return given

    return AfterValidator(check)


def _listed(given: Any) -> Any:
    return [given] if isinstance(given, str) else given


Name = Annotated[str, _matching(r"\w[\w.,:@+-]*", "one word of letters, digits and . , : @ + -")]
Memory = Annotated[str, _matching(r"(?=.*[1-9])\d+(\.\d+)? ?[MGT](i?B)?", "a size such as 4GiB")]
Walltime = Annotated[
    str, _matching(r"(?=.*[1-9])(\d+-)?\d+(:\d\d){0,2}", "a time such as 01:30:00")
]
Line = Annotated[str, _matching(r"[^\x00-\x1f\x7f]+", "each on one line, as an item of a list")]
Lines = Annotated[tuple[Line, ...], BeforeValidator(_listed)]


class Cluster(BaseModel):
    """Where blocks run. Every key but `kind` is Slurm's."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    kind: str = Field("threads", description="`threads`, `local`, `slurm` or a scheduler's address")
    jobs: int = Field(4, ge=1, le=10_000, description="Jobs to keep queued or running")
    cores: int | None = Field(None, ge=1, le=1024, description="Per job; the site's, or 1")
    memory: Memory | None = Field(None, description="Per job; the site's, or 1 GiB a core plus 1")
    walltime: Walltime | None = Field(None, description="Per job; the site's, or 00:30:00")
    queue: Name | None = Field(None, description="The partition")
    account: Name | None = Field(None, description="The account to charge")
    interface: Name | None = Field(None, description="The workers' network interface")
    scheduler_interface: Name | None = Field(
        None, description="That of the machine where you run `sweep`, if it is another"
    )
    directives: Lines = Field((), description="More `#SBATCH` options, such as `--qos=low`")
    skip_directives: Lines = Field((), description="Drop generated options that contain these")
    prologue: Lines = Field((), description="Shell commands to run before the worker")
    tls: bool = Field(True, description="Encrypt and authenticate with a key made for the run")
    connect_timeout_s: float = Field(
        300, gt=0, description="How long a running job may take to connect"
    )

    @model_validator(mode="before")
    @classmethod
    def _kind_alone(cls, given: Any) -> Any:
        return {"kind": given} if isinstance(given, str) else given

    @field_validator("kind")
    @classmethod
    def _known_kind(cls, kind: str) -> str:
        if kind.lower() in BACK_ENDS:
            return kind.lower()
        if re.fullmatch(r"(\w+://)?[\w.:\[\]-]+:\d{1,5}", kind):
            return kind
        raise ValueError(
            f"unknown cluster '{kind}'. {suggestion(kind, BACK_ENDS)} Or give a scheduler's "
            "address, such as tls://login1:8786"
        )
