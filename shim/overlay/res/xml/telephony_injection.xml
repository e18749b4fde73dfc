<?xml version="1.0" encoding="utf-8"?>
<!-- Has TelephonyComponentFactory load the shim, and let it make each phone's SMS stack. -->
<injection package="com.android.ismsd.IsmsComponentFactory" jar="/system_ext/framework/isms-shim.jar">
    <components>
        <component>com.android.internal.telephony.IccSmsInterfaceManager</component>
    </components>
</injection>
