<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    package="com.android.ismsd.overlay">
    <application android:hasCode="false" />
    <overlay android:targetPackage="com.android.phone" android:isStatic="true" android:priority="100" />
</manifest>
