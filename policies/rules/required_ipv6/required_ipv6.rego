# METADATA
# description: VPCs have an IPv6 block.
package rules.required_ipv6

findings contains {"stage": name, "subject": vpc.id, "path": ["blocks"], "message": message} if {
	some name, stage in input.stages
	stage.settings.required_ipv6
	some vpc in stage.entries
	vpc.kind == "vpc"
	not _has_ipv6(vpc)
	message := $"{vpc.id} has no IPv6 block, which {name} requires; add one with size 56 and family ipv6 under blocks"
}

_has_ipv6(vpc) if {
	some block in vpc.blocks
	block.family == "ipv6"
}
