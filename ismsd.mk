# Puts ismsd in a product. Inherit this from the product's makefile.
# Keep to what mk2rbc can convert, since a product may be configured through Starlark.

PRODUCT_PACKAGES += \
    IsmsTelephonyOverlay \
    isms-shim \
    ismsd \
    libisms_jni

PRODUCT_PACKAGES_DEBUG += \
    smsctl

# Not `+=`, which may leave LOCAL_PATH to be expanded when it names another directory.
SYSTEM_EXT_PRIVATE_SEPOLICY_DIRS := $(SYSTEM_EXT_PRIVATE_SEPOLICY_DIRS) $(LOCAL_PATH)/sepolicy

PRODUCT_VALIDATION_CHECKS += //$(LOCAL_PATH)/build/require_ismsd_policy.scl

# The family is the folder of shim/releases that fits this tree. ISMSD_ANDROID overrides the search.
ismsd_family := $(strip $(ISMSD_ANDROID))
ifeq ($(ismsd_family),)
  ismsd_family := $(shell sh $(LOCAL_PATH)/build/find-family)
endif
ifeq ($(ismsd_family),)
  $(error ismsd does not know this Android tree. It looked in frameworks/opt/telephony for \
    SmsDispatchersController.sendData with the parameters that Android 15 or 16 or 17 gives it. \
    To build for one of those all the same: set ISMSD_ANDROID to 15 or 16 or 17 in the \
    environment or the product makefile. See $(LOCAL_PATH)/docs/building.md)
endif
ifneq ($(filter 15 16 17,$(firstword $(ismsd_family))),$(ismsd_family))
  $(error ISMSD_ANDROID is $(ismsd_family) but must be 15 or 16 or 17. \
    Unset it to have ismsd find the family from the tree)
endif
$(call soong_config_set,ismsd,family,android$(ismsd_family))

# The newest libbinder_rs wants one more method of every service. That does not follow the family.
ismsd_binder := frameworks/native/libs/binder/rust/src/binder.rs
ifneq ($(shell grep -s -l 'fn on_shell_command' $(ismsd_binder) || true),)
  $(call soong_config_set,ismsd,binder_shell_command,true)
endif
