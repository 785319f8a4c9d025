"""Narrow a POSIX ACL, in the binary form that Linux keeps in an extended attribute."""

from __future__ import annotations

import struct

_HEADER_SIZE = 4
_ENTRY = struct.Struct("<HHI")  # Tag, rights, user or group id.
_OWNING_GROUP, _NAMED_GROUP, _MASK, _OTHERS = 0x04, 0x08, 0x10, 0x20


def for_another_group(acl: bytes) -> tuple[bytes, int]:
    """An ACL that gives nobody new rights when the file's group changes; its rights for others.

    Members of the new group were in any group or in none. Those of the old one become others.
    """
    entries = list(_ENTRY.iter_unpack(acl[_HEADER_SIZE:]))

    def common(*tags: int) -> int:
        result = 0o7
        for tag, rights, _ in entries:
            if tag in tags:
                result &= rights
        return result

    narrowed = {
        _OWNING_GROUP: common(_OWNING_GROUP, _NAMED_GROUP, _OTHERS),
        _OTHERS: common(_OWNING_GROUP, _MASK, _OTHERS),
    }
    packed = [_ENTRY.pack(tag, narrowed.get(tag, rights), who) for tag, rights, who in entries]
    return acl[:_HEADER_SIZE] + b"".join(packed), narrowed[_OTHERS]
