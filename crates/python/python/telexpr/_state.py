"""Memory that outlives a call."""

from dataclasses import dataclass, field


@dataclass
class State:
    """What a program or some rules remember of every key. It can be pickled.

    Pass one as `state=` to go on where the call before stopped. A call that raises leaves it as
    it was. After an edit, a call whose own text is unchanged keeps its memory, and a warning names
    what does not.

    `checkpoint` is empty at first, and then holds what the command writes to its `--state` file.
    """

    checkpoint: bytes = field(default=b"", repr=False)
