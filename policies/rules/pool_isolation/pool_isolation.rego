# METADATA
# description: An environment's pools are not shared with accounts of other environments.
# custom:
#   settings:
#     except: list
package rules.pool_isolation

findings contains {"stage": name, "subject": pool.id, "path": ["share_with", i], "message": message} if {
	some name, stage in input.stages
	allowed := array.concat([name], object.get(stage.settings.pool_isolation, "except", []))
	some pool in stage.pools
	some i, principal in pool.principals
	some other in principal.environments
	not other in allowed
	message := $"{pool.id} belongs to {name}, but {principal.name} reaches {other}; share it more narrowly"
}
