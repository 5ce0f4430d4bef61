# METADATA
# description: Each team stays within its IPv4 addresses in an environment.
# custom:
#   settings:
#     addresses: integer
#     teams: integers
package rules.budget

findings contains {"stage": name, "subject": owner, "excess": used - limit, "message": message} if {
	some name, owners in _blocks
	some owner, blocks in owners
	limit := _limit(input.stages[name].settings.budget, owner)
	used := sum([bits.lsh(1, 32 - prefix) | some [_, prefix] in blocks])
	used > limit
	amounts := $"{format_int(used, 10)} addresses in {name}, over its budget of {format_int(limit, 10)}"
	message := $"{owner} has {amounts}; ask for less, or retire a block"
}

_blocks[name][owner] contains [block.id, block.prefix] if {
	some name, stage in input.stages
	stage.settings.budget
	some entry in stage.entries
	owner := entry.owner
	some block in entry.blocks
	block.family == "ipv4"
	block.prefix <= 32
	not block.unrouted
}

_limit(settings, owner) := own if {
	own := settings.teams[owner]
} else := settings.addresses
