// What the newest libbinder_rs calls, and the binder_ndk_sys crate's headers are too old to have.
#include <android/binder_ibinder.h>

extern "C" {
enum AServiceManager_PermissionType {
    CHECK_ACCESS_PERMISSION_FIND,
    CHECK_ACCESS_PERMISSION_LIST,
    CHECK_ACCESS_PERMISSION_ADD,
};
bool AServiceManager_checkServiceAccess(
    const char*, pid_t, uid_t, const char*, AServiceManager_PermissionType);
bool AIBinder_isSystemStable(AIBinder*);
bool AIBinder_isVendorStable(AIBinder*);
bool AIBinder_requiresVintfDeclaration(AIBinder*);
}
