# Puts ismsd in a product. Inherit this from the product's makefile.

PRODUCT_PACKAGES += \
    IsmsTelephonyOverlay \
    isms-shim \
    ismsd \
    libisms_jni

PRODUCT_PACKAGES_DEBUG += \
    smsctl

# Not `+=`, which may leave LOCAL_PATH to be expanded when it names another directory.
SYSTEM_EXT_PRIVATE_SEPOLICY_DIRS := $(SYSTEM_EXT_PRIVATE_SEPOLICY_DIRS) $(LOCAL_PATH)/sepolicy
