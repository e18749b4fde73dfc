dnl The least of a platform that sepolicy/ can be compiled against. It catches misspelt names and
dnl rules that break our own neverallows; it knows nothing of Android's.
class binder
class capability
class dir
class fd
class fifo_file
class file
class process
class rawip_socket
class service_manager
class tcp_socket
class udp_socket
class unix_stream_socket
sid kernel

common inode { append create getattr ioctl lock map open read rename setattr unlink write }
common socket { create getattr getopt ioctl read setopt shutdown write }
class binder { call transfer }
class capability { dac_override }
class dir inherits inode { add_name remove_name search }
class fd { use }
class fifo_file inherits inode
class file inherits inode { entrypoint execute }
class process { transition }
class rawip_socket inherits socket
class service_manager { add find }
class tcp_socket inherits socket
class udp_socket inherits socket
class unix_stream_socket inherits socket

define(`global_capability_class_set', `capability')
define(`rw_dir_perms', `{ open read search write add_name remove_name }')
define(`create_file_perms', `{ create open read write unlink }')
define(`init_daemon_domain', `allow $1 $1_exec:file entrypoint; type_transition init $1_exec:process $1;')
define(`binder_call', `allow $1 $2:binder { call transfer };')
define(`binder_use', `binder_call($1, servicemanager)')
define(`add_service', `allow $1 $2:service_manager { add find };')

attribute appdomain;
attribute core_data_file_type;
attribute coredomain;
attribute data_file_type;
attribute domain;
attribute exec_type;
attribute file_type;
attribute isolated_app_all;
attribute service_manager_type;
attribute system_file_type;
type dumpstate, domain;
type init, domain;
type radio, domain, appdomain;
type servicemanager, domain;
type shell, domain, appdomain;
type system_server, domain;

dnl What follows must come after every rule.
divert(1)
role r;
role r types domain;
user u roles r;
sid kernel u:r:init
divert(0)
