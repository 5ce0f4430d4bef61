# METADATA
# description: Pools and service networks are shared only inside the organisation.
# custom:
#   settings:
#     accounts: list
package rules.external_principals

findings contains {"stage": name, "subject": shared.id, "path": ["share_with", i], "message": message} if {
	some name, stage in input.stages
	accounts := object.get(stage.settings.external_principals, "accounts", [])
	some section in ["pools", "service_networks"]
	some shared in stage[section]
	some i, principal in shared.principals
	not principal.known
	not principal.id in accounts
	message := $"{shared.id} is shared with {principal.name}, which is not known to be in the organisation; remove it"
}
