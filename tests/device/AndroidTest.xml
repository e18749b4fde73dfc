<?xml version="1.0" encoding="utf-8"?>
<configuration description="Sends texts through ismsd to Cuttlefish's own number">
    <target_preparer class="com.android.tradefed.targetprep.suite.SuiteApkInstaller">
        <option name="test-file-name" value="IsmsDeviceTests.apk" />
        <option name="install-arg" value="-g" />
        <option name="cleanup-apks" value="true" />
    </target_preparer>
    <test class="com.android.tradefed.testtype.AndroidJUnitTest">
        <option name="package" value="com.android.ismsd.tests" />
        <option name="runner" value="androidx.test.runner.AndroidJUnitRunner" />
        <option name="hidden-api-checks" value="false" />
    </test>
</configuration>
