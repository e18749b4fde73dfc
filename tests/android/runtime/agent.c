/*
 * A JVMTI agent that lets HotSpot call Android's @CriticalNative methods.
 *
 * Those take no JNIEnv and no class, and HotSpot passes both, so each is bound to a forwarder
 * that drops them. critical.inc, which `prepare` lists from the jar, has a CRITICAL line for each.
 */
#include <errno.h>
#include <jvmti.h>
#include <string.h>
#include <sys/statvfs.h>

/* In the x86-64 System V convention this is returned in rax and xmm0, so it carries any result. */
struct result {
    long integer;
    double floating;
};
typedef struct result (*critical_native)(long, long, double);

#define CRITICAL(class, method)                                                                  \
    static void *real_##class##_##method;                                                        \
    static struct result forward_##class##_##method(JNIEnv *env, jclass owner, long a, long b,   \
                                                    double c) {                                  \
        (void)env, (void)owner;                                                                  \
        return ((critical_native)real_##class##_##method)(a, b, c);                              \
    }
#include "critical.inc"
#undef CRITICAL

static const struct {
    const char *class, *method;
    void **real, *forwarder;
} criticals[] = {
#define CRITICAL(class, method) \
    {"Landroid/os/" #class ";", #method, &real_##class##_##method, forward_##class##_##method},
#include "critical.inc"
};

static void JNICALL on_bind(jvmtiEnv *jvmti, JNIEnv *env, jthread thread, jmethodID method,
                            void *address, void **bound) {
    (void)thread;
    char *name = NULL, *signature = NULL;
    jclass class;
    /* Without an environment the JVM is still binding its own methods. */
    if (env && !(*jvmti)->GetMethodName(jvmti, method, &name, NULL, NULL) &&
        !(*jvmti)->GetMethodDeclaringClass(jvmti, method, &class) &&
        !(*jvmti)->GetClassSignature(jvmti, class, &signature, NULL)) {
        for (size_t i = 0; i < sizeof criticals / sizeof *criticals; i++) {
            if (!strcmp(criticals[i].class, signature) && !strcmp(criticals[i].method, name)) {
                *criticals[i].real = address;
                *bound = criticals[i].forwarder;
            }
        }
    }
    (*jvmti)->Deallocate(jvmti, (unsigned char *)name);
    (*jvmti)->Deallocate(jvmti, (unsigned char *)signature);
}

/* ART's libcore would fill all of these. The XML parser and the component factory need three. */
JNIEXPORT void JNICALL Java_android_system_OsConstants_initConstants(JNIEnv *env, jclass class) {
#define FILL(name) \
    (*env)->SetStaticIntField(env, class, (*env)->GetStaticFieldID(env, class, #name, "I"), name)
    FILL(EINVAL);
    FILL(ENOENT);
    FILL(ST_RDONLY);
}

/* Android 17 has those three as constants, and asks here only for others. */
JNIEXPORT void JNICALL Java_android_system_OsConstantsHolder_initConstants(JNIEnv *env,
                                                                           jclass class) {
    (void)env, (void)class;
}

/* The host build leaves this out. Every HandlerThread calls it, and priorities do not matter. */
JNIEXPORT void JNICALL Java_android_os_Process_setThreadPriority__I(JNIEnv *env, jclass class,
                                                                    jint priority) {
    (void)env, (void)class, (void)priority;
}

/* RIL waits for its HALs with this. In the rig they are always there. */
JNIEXPORT jobject JNICALL Java_android_os_ServiceManager_waitForServiceNative(JNIEnv *env,
                                                                              jclass class,
                                                                              jstring name) {
    const char *type = "(Ljava/lang/String;)Landroid/os/IBinder;";
    jmethodID get_service = (*env)->GetStaticMethodID(env, class, "getService", type);
    return (*env)->CallStaticObjectMethod(env, class, get_service, name);
}

static long nothing(void) {
    return 0;
}

/*
 * The host build has no HwBinder, which RIL's unused HIDL callbacks extend, and from Android 16 no
 * tracing. So the native methods of both all say zero.
 */
static void JNICALL on_prepare(jvmtiEnv *jvmti, JNIEnv *env, jthread thread, jclass class) {
    (void)thread;
    char *class_name = NULL;
    jmethodID *methods = NULL;
    jint count = 0;
    if (!(*jvmti)->GetClassSignature(jvmti, class, &class_name, NULL) &&
        (strstr(class_name, "/Perfetto") || !strcmp(class_name, "Landroid/os/Trace;") ||
         !strcmp(class_name, "Landroid/os/HwBinder;"))) {
        (*jvmti)->GetClassMethods(jvmti, class, &count, &methods);
    }
    for (jint i = 0; i < count; i++) {
        jboolean is_native = JNI_FALSE;
        JNINativeMethod binding = {.fnPtr = (void *)nothing};
        (*jvmti)->IsMethodNative(jvmti, methods[i], &is_native);
        if (is_native &&
            !(*jvmti)->GetMethodName(jvmti, methods[i], &binding.name, &binding.signature, NULL)) {
            (*env)->RegisterNatives(env, class, &binding, 1);
            (*jvmti)->Deallocate(jvmti, (unsigned char *)binding.name);
            (*jvmti)->Deallocate(jvmti, (unsigned char *)binding.signature);
        }
    }
    (*jvmti)->Deallocate(jvmti, (unsigned char *)methods);
    (*jvmti)->Deallocate(jvmti, (unsigned char *)class_name);
}

JNIEXPORT jint JNICALL Agent_OnLoad(JavaVM *vm, char *options, void *reserved) {
    (void)options, (void)reserved;
    jvmtiEnv *jvmti;
    jvmtiCapabilities capabilities = {.can_generate_native_method_bind_events = 1};
    jvmtiEventCallbacks callbacks = {.NativeMethodBind = on_bind, .ClassPrepare = on_prepare};
    return (*vm)->GetEnv(vm, (void **)&jvmti, JVMTI_VERSION_1_2) ||
           (*jvmti)->AddCapabilities(jvmti, &capabilities) ||
           (*jvmti)->SetEventCallbacks(jvmti, &callbacks, sizeof callbacks) ||
           (*jvmti)->SetEventNotificationMode(jvmti, JVMTI_ENABLE, JVMTI_EVENT_CLASS_PREPARE,
                                              NULL) ||
           (*jvmti)->SetEventNotificationMode(jvmti, JVMTI_ENABLE, JVMTI_EVENT_NATIVE_METHOD_BIND,
                                              NULL);
}
