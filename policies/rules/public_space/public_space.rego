# METADATA
# description: Private scopes hold no public addresses.
# custom:
#   settings:
#     allowed: cidrs
package rules.public_space

findings contains {"stage": name, "subject": pool.id, "path": ["cidrs"], "message": _message(cidr, pool)} if {
	some name, stage in input.stages
	ranges := array.concat(_private, object.get(stage.settings.public_space, "allowed", []))
	some pool in stage.pools
	pool.scope != "public"
	some cidr in pool.cidrs
	not _inside(ranges, cidr)
}

findings contains {"stage": name, "subject": block.id, "path": ["cidr"], "message": _message(cidr, block)} if {
	some name, stage in input.stages
	ranges := array.concat(_private, object.get(stage.settings.public_space, "allowed", []))
	some entry in stage.entries
	some block in entry.blocks
	block.scope != "public"
	cidr := block.cidr
	not _inside(ranges, cidr)
}

_private := ["10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "100.64.0.0/10", "198.18.0.0/15", "fc00::/7"]

_inside(ranges, cidr) if {
	some range in ranges
	net.cidr_contains(range, cidr)
}

_message(cidr, item) := $"{cidr} of {item.id} is public space in scope {item.scope}; if it is yours, list it as allowed"
