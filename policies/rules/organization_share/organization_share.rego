# METADATA
# description: No pool is shared with the whole organisation.
package rules.organization_share

findings contains {"stage": name, "subject": pool.id, "path": ["share_with", i], "message": message} if {
	some name, stage in input.stages
	stage.settings.organization_share
	some pool in stage.pools
	some i, principal in pool.principals
	principal.kind == "organization"
	message := $"{pool.id} is shared with the whole organisation; name units or accounts instead"
}
