# The baseline for conftest --combine: required tags, and overlap by sorting the ranges and comparing neighbours.
package main

vpcs contains {"id": $"{file.path}:{name}", "vpc": vpc} if {
	some file in input
	some name, vpc in file.contents.vpcs
}

deny contains $"{item.id} lacks the tag service" if {
	some item in vpcs
	not item.vpc.tags.service
}

ranges := sort([[first, first + bits.lsh(1, 32 - to_number(prefix)), item.id] |
	some item in vpcs
	[address, prefix] := split(item.vpc.cidr, "/")
	[a, b, c, d] := [to_number(octet) | some octet in split(address, ".")]
	first := (((((a * 256) + b) * 256) + c) * 256) + d
])

deny contains $"{range[2]} overlaps {ranges[i + 1][2]}" if {
	some i, range in ranges
	ranges[i + 1][0] < range[1]
}
