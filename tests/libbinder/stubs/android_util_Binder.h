// What libbinder_ndk takes from libandroid_runtime. Here the carrier defines both.
#pragma once

#include <binder/IBinder.h>
#include <jni.h>

namespace android {

sp<IBinder> ibinderForJavaObject(JNIEnv* env, jobject object);
jobject javaObjectForIBinder(JNIEnv* env, const sp<IBinder>& binder);

}  // namespace android
