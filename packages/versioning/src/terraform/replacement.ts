// The arguments marked ForceNew or RequiresReplace in the source of the hashicorp providers aws (3 to 6), google
// (4 to 7), azurerm (4), random (3) and null (3), and of Terraform 1. Each type comes from one revision in its range.
//
// Left out are arguments that a later version is known to update in place, those that force replacement for some
// changes only, and blocks with a field that does not force it. Listed arguments can still have changes that the
// provider ignores altogether, such as a Lambda target group's port or a new keeper whose value is null.

const LB = 'customer_owned_ipv4_pool internal load_balancer_type name name_prefix';
const LB_TARGET_GROUP = 'ip_address_type name name_prefix port protocol protocol_version target_type vpc_id';

const ARGUMENTS: Record<string, string> = {
  aws_vpc: 'cidr_block ipv4_ipam_pool_id ipv4_netmask_length',
  aws_subnet: `availability_zone availability_zone_id cidr_block ipv4_ipam_pool_id ipv4_netmask_length
    ipv6_ipam_pool_id ipv6_native ipv6_netmask_length outpost_arn vpc_id`,
  aws_vpc_ipv4_cidr_block_association: 'cidr_block ipv4_ipam_pool_id ipv4_netmask_length vpc_id',
  aws_vpc_ipv6_cidr_block_association: `assign_generated_ipv6_cidr_block ipv6_cidr_block ipv6_ipam_pool_id
    ipv6_netmask_length ipv6_pool vpc_id`,
  aws_egress_only_internet_gateway: 'vpc_id',
  aws_nat_gateway: 'allocation_id connectivity_type private_ip subnet_id',
  aws_eip: 'address domain ipam_pool_id network_border_group public_ipv4_pool',
  aws_route_table: 'vpc_id',
  aws_route: 'destination_cidr_block destination_ipv6_cidr_block destination_prefix_list_id route_table_id',
  aws_route_table_association: 'gateway_id subnet_id',

  aws_network_acl: 'vpc_id',
  aws_network_acl_rule: `cidr_block egress from_port icmp_code icmp_type ipv6_cidr_block network_acl_id protocol
    rule_action rule_number to_port`,
  aws_security_group: 'description name name_prefix vpc_id',
  aws_security_group_rule: `cidr_blocks from_port ipv6_cidr_blocks prefix_list_ids protocol security_group_id self
    source_security_group_id to_port type`,
  aws_vpc_security_group_ingress_rule: 'security_group_id',
  aws_vpc_security_group_egress_rule: 'security_group_id',

  aws_vpc_endpoint: `resource_configuration_arn service_name service_network_arn service_region vpc_endpoint_type
    vpc_id`,
  aws_vpc_peering_connection: 'peer_owner_id peer_region peer_vpc_id vpc_id',
  aws_vpc_peering_connection_accepter: 'vpc_peering_connection_id',
  aws_vpc_dhcp_options: `domain_name domain_name_servers ipv6_address_preferred_lease_time netbios_name_servers
    netbios_node_type ntp_servers`,
  aws_vpc_dhcp_options_association: 'vpc_id',
  aws_flow_log: `deliver_cross_account_role destination_options eni_id iam_role_arn log_destination
    log_destination_type log_format max_aggregation_interval regional_nat_gateway_id subnet_id traffic_type
    transit_gateway_attachment_id transit_gateway_id vpc_id`,

  aws_ec2_transit_gateway: 'multicast_support',
  aws_ec2_transit_gateway_vpc_attachment: 'transit_gateway_id vpc_id',
  aws_ec2_transit_gateway_peering_attachment: 'peer_account_id peer_region peer_transit_gateway_id transit_gateway_id',
  aws_ec2_transit_gateway_route_table: 'transit_gateway_id',
  aws_ec2_transit_gateway_route: `blackhole destination_cidr_block transit_gateway_attachment_id
    transit_gateway_route_table_id`,
  aws_ec2_transit_gateway_route_table_association: 'transit_gateway_attachment_id transit_gateway_route_table_id',
  aws_ec2_transit_gateway_route_table_propagation: 'transit_gateway_attachment_id transit_gateway_route_table_id',
  aws_customer_gateway: 'bgp_asn certificate_arn device_name ip_address type',
  aws_vpn_gateway: 'amazon_side_asn availability_zone',
  aws_vpn_connection: `enable_acceleration static_routes_only tunnel_inside_ip_version tunnel1_inside_cidr
    tunnel1_inside_ipv6_cidr tunnel2_inside_cidr tunnel2_inside_ipv6_cidr type`,

  aws_vpc_ipam_pool: 'address_family aws_service ipam_scope_id locale source_ipam_pool_id',
  aws_vpc_ipam_pool_cidr: 'cidr cidr_authorization_context ipam_pool_id',
  aws_vpc_ipam_pool_cidr_allocation: 'cidr disallowed_cidrs ipam_pool_id netmask_length',
  aws_ram_resource_share: 'permission_arns',
  aws_ram_resource_association: 'resource_arn resource_share_arn',
  aws_ram_principal_association: 'principal resource_share_arn',

  aws_lb: LB,
  aws_alb: LB,
  aws_lb_target_group: LB_TARGET_GROUP,
  aws_alb_target_group: LB_TARGET_GROUP,
  aws_lb_listener: 'load_balancer_arn',
  aws_alb_listener: 'load_balancer_arn',
  aws_route53_zone: 'delegation_set_id name',
  aws_route53_record: 'name zone_id',
  aws_route53_resolver_endpoint: 'direction security_group_ids',
  aws_route53_resolver_rule: 'domain_name rule_type',
  aws_networkfirewall_firewall: 'name vpc_id',
  aws_db_subnet_group: 'name name_prefix',
  aws_cloudwatch_log_group: 'log_group_class name name_prefix',
  aws_iam_role: 'name name_prefix path',
  aws_iam_policy: 'description name name_prefix path',
  aws_iam_role_policy_attachment: 'policy_arn role',
  aws_s3_bucket: 'bucket bucket_prefix',

  terraform_data: 'triggers_replace',
  null_resource: 'triggers',
  random_id: 'byte_length keepers prefix',
  random_string: 'keepers length lower min_lower min_numeric min_special min_upper number numeric special upper',
  random_pet: 'keepers length prefix separator',

  google_compute_network: `auto_create_subnetworks description enable_ula_internal_ipv6 internal_ipv6_range name
    network_profile params project`,
  google_compute_subnetwork: 'description name network project region',
  google_compute_router: 'encrypted_interconnect_router name network project region',
  google_compute_route: `description dest_range name network next_hop_gateway next_hop_ilb next_hop_instance
    next_hop_instance_zone next_hop_ip next_hop_vpn_tunnel params priority project tags`,

  azurerm_virtual_network: 'edge_zone location name resource_group_name',
  azurerm_subnet: 'name resource_group_name virtual_network_name',
};

const FORCING = new Map(Object.entries(ARGUMENTS).map(([type, names]) => [type, new Set(names.split(/\s+/))]));

/** Whether changing a top-level argument is known to replace the resource. False promises no in-place update. */
export function forcesReplacement(type: string, argument: string): boolean {
  return FORCING.get(type)?.has(argument) ?? false;
}
