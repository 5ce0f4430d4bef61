# METADATA
# description: Pools are shared only with the listed principals.
# custom:
#   settings:
#     allowed: list
package rules.principals

findings contains {"stage": name, "subject": pool.id, "path": ["share_with", i], "message": message} if {
	some name, stage in input.stages
	allowed := stage.settings.principals.allowed
	some pool in stage.pools
	some i, principal in pool.principals
	not principal.name in allowed
	not principal.id in allowed
	message := $"{pool.id} is shared with {principal.name}, which {name} does not allow; use {concat(", ", allowed)}"
}
