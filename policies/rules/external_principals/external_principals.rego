# METADATA
# description: Pools are shared only inside the organisation.
# custom:
#   settings:
#     accounts: list
package rules.external_principals

findings contains {"stage": name, "subject": pool.id, "path": ["share_with", i], "message": message} if {
	some name, stage in input.stages
	accounts := object.get(stage.settings.external_principals, "accounts", [])
	some pool in stage.pools
	some i, principal in pool.principals
	not principal.known
	not principal.id in accounts
	message := $"{pool.id} is shared with {principal.name}, which is not known to be in the organisation; remove it"
}
