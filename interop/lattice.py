"""Prints what boto3 sees of VPC Lattice in the account of the environment's access key."""
import json

import boto3

lattice = boto3.client("vpc-lattice", region_name="us-east-1")


def items(call, **arguments):
    return [item for page in lattice.get_paginator(call).paginate(**arguments) for item in page["items"]]


def guarded(described):
    policy = json.loads(lattice.get_auth_policy(resourceIdentifier=described["arn"])["policy"])
    tags = lattice.list_tags_for_resource(resourceArn=described["arn"])["tags"]
    return {"name": described["name"], "auth": described["authType"], "policy": policy, "id": tags["cadastre:id"]}


def listener(service, summary):
    described = lattice.get_listener(serviceIdentifier=service, listenerIdentifier=summary["id"])
    [group] = described["defaultAction"]["forward"]["targetGroups"]
    targets = items("list_targets", targetGroupIdentifier=group["targetGroupIdentifier"])
    return {"port": described["port"], "protocol": described["protocol"], "targets": [target["id"] for target in targets]}


def service(summary):
    described = lattice.get_service(serviceIdentifier=summary["id"])
    listeners = [listener(summary["id"], each) for each in items("list_listeners", serviceIdentifier=summary["id"])]
    return {**guarded(described), "domain": described["dnsEntry"]["domainName"], "listeners": listeners}


def network(summary):
    of = {"serviceNetworkIdentifier": summary["id"]}
    return {
        **guarded(lattice.get_service_network(**of)),
        "services": [row["serviceName"] for row in items("list_service_network_service_associations", **of)],
        "vpcs": [[row["createdBy"], row["status"]] for row in items("list_service_network_vpc_associations", **of)],
    }


def own(rows):
    account = boto3.client("sts", region_name="us-east-1").get_caller_identity()["Account"]
    return [row for row in rows if row["arn"].split(":")[4] == account]


networks = items("list_service_networks")
print(
    json.dumps(
        {
            "services": [service(row) for row in own(items("list_services"))],
            "networks": [network(row) for row in own(networks)],
            "sees": [row["name"] for row in networks],
        }
    )
)
