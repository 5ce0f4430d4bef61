# METADATA
# description: Pools that serve requests keep some room.
# custom:
#   settings:
#     percent: percent
#     addresses: integer
package rules.headroom

findings contains {"stage": name, "subject": pool.id, "excess": 100 - pool.free_percent, "message": message} if {
	some name, stage in input.stages
	least := stage.settings.headroom.percent
	some pool in stage.pools
	pool.leaf
	pool.free_percent < least
	message := $"{pool.id} has under {least}% of its addresses left; append a CIDR to it"
}

findings contains {"stage": name, "subject": pool.id, "excess": least - left, "path": ["cidrs"], "message": text} if {
	some name, stage in input.stages
	least := stage.settings.headroom.addresses
	some pool in stage.pools
	pool.leaf
	left := pool.free_addresses
	left < least

	# conftest reads numbers as floats, and would print a million as 1e+06.
	text := $"{pool.id} has {format_int(left, 10)} addresses left, under {format_int(least, 10)}; append a CIDR to it"
}
