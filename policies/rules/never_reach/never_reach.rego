# METADATA
# description: Some environments or segments never reach each other, by any path.
# custom:
#   settings:
#     environments: list
#     segments: lists
package rules.never_reach

# With `excess`, a finding that main has already is an error again once more VPCs take part in it.
findings contains {
	"stage": stage,
	"subject": _subject(link, far),
	"path": [_keys[link.via], own, _subject(link, near)],
	"excess": max([near.vpcs, 1]) * max([far.vpcs, 1]),
	"message": $"{fact}, and {stage} says that {other} never reaches {own}; take that path away, or add a waiver",
} if {
	some [stage, link, near, far, own, other] in _breaches
	fact := $"{far.id} {_ways[link.via]} {near.id}"
}

_breaches contains [name, link, near, far, name, other] if {
	some name, stage in input.stages
	some other in stage.settings.never_reach.environments
	some link in input.reach.standing
	some [near, far] in _both_ways(link)
	name in near.environments
	other in far.environments
}

_breaches contains [name, link, near, far, segment, other] if {
	some name, stage in input.stages
	some segment, others in stage.settings.never_reach.segments
	some link in input.reach.standing
	some [near, far] in _both_ways(link)
	segment in near.names
	some other in others
	other in far.names
}

_both_ways(link) := [[link.from, link.to], [link.to, link.from]]

_subject(link, side) := $"transit/segments/{side.segment}" if {
	link.via == "hub"
	side.segment
} else := link.to.id if {
	link.via == "service"
} else := side.id

_keys := {
	"hub": "reaches",
	"peering": "peers",
	"routes": "routes",
	"service": "allow",
	"share": "subnets",
	"vpn_gateway": "vpn_gateway",
}

_ways := {
	"hub": "is joined by the hub to",
	"peering": "is peered with",
	"routes": "is routed, through a target made elsewhere, to",
	"service": "is joined by a service network to",
	"share": "shares a VPC with",
	"vpn_gateway": "has a VPN gateway to",
}
