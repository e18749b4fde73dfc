// The native half of rig.binder.Carrier. It stands where libandroid_runtime does on a device:
// between Java's binders and libbinder.
//
// The libbinder in the framework's jar cannot call the driver, so the contents of its parcels are
// copied into this one's. Java knows each binder by a number, which is its index in a table.

#include <android_util_Binder.h>
#include <binder/Binder.h>
#include <binder/IPCThreadState.h>
#include <binder/IServiceManager.h>
#include <binder/Parcel.h>
#include <binder/ProcessState.h>
#include <utils/String16.h>

using namespace android;

namespace {

JavaVM* vm;
jclass carrier;

// Every binder that Java has seen. None is released, because a test process is short-lived.
[[clang::no_destroy]] std::vector<sp<IBinder>> table;
[[clang::no_destroy]] std::map<IBinder*, jint> numbers;
std::mutex tableLock;

jint numberOf(const sp<IBinder>& binder) {
    std::lock_guard lock(tableLock);
    auto [entry, isNew] = numbers.try_emplace(binder.get(), table.size());
    if (isNew) table.push_back(binder);
    return entry->second;
}

sp<IBinder> binderOf(jint number) {
    std::lock_guard lock(tableLock);
    return table.at(number);
}

// A parcel crosses as a long[]. Each item is a 32-bit word, or this plus a binder's number.
constexpr jlong kBinder = 1LL << 32;

bool looksLikeBinder(const Parcel& parcel) {
    uint32_t type;
    memcpy(&type, parcel.data() + parcel.dataPosition(), sizeof type);
    return type == B_PACK_CHARS('s', 'b', '*', 0x85) || type == B_PACK_CHARS('s', 'h', '*', 0x85);
}

jlongArray toJava(JNIEnv* env, const Parcel& parcel) {
    std::vector<jlong> items;
    parcel.setDataPosition(0);
    while (parcel.dataAvail() >= sizeof(uint32_t)) {
        size_t start = parcel.dataPosition();
        sp<IBinder> binder;
        if (looksLikeBinder(parcel) && parcel.readStrongBinder(&binder) == OK) {
            items.push_back(kBinder + numberOf(binder));
        } else {
            // A null binder crosses as its words.
            parcel.setDataPosition(start);
            items.push_back(parcel.readUint32());
            parcel.setDataPosition(start + sizeof(uint32_t));
        }
    }
    jlongArray array = env->NewLongArray(items.size());
    env->SetLongArrayRegion(array, 0, items.size(), items.data());
    return array;
}

void fromJava(JNIEnv* env, jlongArray array, Parcel* parcel) {
    std::vector<jlong> items(env->GetArrayLength(array));
    env->GetLongArrayRegion(array, 0, items.size(), items.data());
    for (jlong item : items) {
        if (item >= kBinder) {
            parcel->writeStrongBinder(binderOf(item - kBinder));
        } else {
            parcel->writeUint32(item);
        }
    }
}

String16 fromJava(JNIEnv* env, jstring text) {
    const char* utf8 = env->GetStringUTFChars(text, nullptr);
    String16 copy(utf8);
    env->ReleaseStringUTFChars(text, utf8);
    return copy;
}

// Throws what a BinderProxy would.
void throwFor(JNIEnv* env, status_t status) {
    const char* type =
            status == DEAD_OBJECT ? "android/os/DeadObjectException" : "android/os/RemoteException";
    env->ThrowNew(env->FindClass(type), statusToString(status).c_str());
}

// Lets a binder thread call Java for as long as this lives.
struct JavaFrame {
    JNIEnv* env;

    JavaFrame() {
        vm->AttachCurrentThreadAsDaemon(reinterpret_cast<void**>(&env), nullptr);
        env->PushLocalFrame(8);
    }

    ~JavaFrame() {
        env->ExceptionDescribe();
        env->PopLocalFrame(nullptr);
    }
};

// Stands for a Java Binder towards the driver.
class JavaBinder : public BBinder {
public:
    explicit JavaBinder(String16 descriptor) : mDescriptor(std::move(descriptor)) {}

    const String16& getInterfaceDescriptor() const override { return mDescriptor; }

    status_t onTransact(uint32_t code, const Parcel& data, Parcel* reply, uint32_t flags) override {
        if (code == INTERFACE_TRANSACTION) return BBinder::onTransact(code, data, reply, flags);
        JavaFrame frame;
        JNIEnv* env = frame.env;
        static jmethodID method = env->GetStaticMethodID(carrier, "onTransact", "(II[JIII)[J");
        IPCThreadState* caller = IPCThreadState::self();
        jobject answer = env->CallStaticObjectMethod(
                carrier, method, numberOf(sp<IBinder>::fromExisting(this)), code, toJava(env, data),
                flags, caller->getCallingUid(), caller->getCallingPid());
        if (env->ExceptionCheck()) return FAILED_TRANSACTION;
        if (answer == nullptr) return UNKNOWN_TRANSACTION;
        if (reply != nullptr) fromJava(env, static_cast<jlongArray>(answer), reply);
        return OK;
    }

private:
    const String16 mDescriptor;
};

class Obituary : public IBinder::DeathRecipient {
    void binderDied(const wp<IBinder>& binder) override {
        JavaFrame frame;
        jmethodID died = frame.env->GetStaticMethodID(carrier, "died", "(I)V");
        frame.env->CallStaticVoidMethod(carrier, died, numberOf(binder.promote()));
    }
};

}  // namespace

sp<IBinder> android::ibinderForJavaObject(JNIEnv* env, jobject object) {
    static jmethodID method = env->GetStaticMethodID(carrier, "numberOf", "(Landroid/os/IBinder;)I");
    jint number = env->CallStaticIntMethod(carrier, method, object);
    return env->ExceptionCheck() ? nullptr : binderOf(number);
}

jobject android::javaObjectForIBinder(JNIEnv* env, const sp<IBinder>& binder) {
    static jmethodID method = env->GetStaticMethodID(carrier, "binderOf", "(I)Landroid/os/IBinder;");
    return env->CallStaticObjectMethod(carrier, method, numberOf(binder));
}

extern "C" {

JNIEXPORT void Java_rig_binder_Carrier_open(JNIEnv* env, jclass type) {
    env->GetJavaVM(&vm);
    carrier = static_cast<jclass>(env->NewGlobalRef(type));
    ProcessState::self()->startThreadPool();
}

JNIEXPORT jint Java_rig_binder_Carrier_export(JNIEnv* env, jclass, jstring descriptor) {
    return numberOf(sp<JavaBinder>::make(fromJava(env, descriptor)));
}

JNIEXPORT jlongArray Java_rig_binder_Carrier_transact(JNIEnv* env, jclass, jint number, jint code,
                                                      jlongArray items, jint flags) {
    Parcel data, reply;
    fromJava(env, items, &data);
    status_t status = binderOf(number)->transact(code, data, &reply, flags);
    if (status == OK) return toJava(env, reply);
    if (status != UNKNOWN_TRANSACTION) throwFor(env, status);
    return nullptr;
}

JNIEXPORT jboolean Java_rig_binder_Carrier_watch(JNIEnv*, jclass, jint number) {
    [[clang::no_destroy]] static sp<Obituary> obituary = sp<Obituary>::make();
    return binderOf(number)->linkToDeath(obituary) == OK;
}

JNIEXPORT jint Java_rig_binder_Carrier_checkService(JNIEnv* env, jclass, jstring name) {
    sp<IBinder> service = defaultServiceManager()->checkService(fromJava(env, name));
    return service == nullptr ? -1 : numberOf(service);
}

JNIEXPORT void Java_rig_binder_Carrier_addService(JNIEnv* env, jclass, jstring name, jint number) {
    status_t status = defaultServiceManager()->addService(fromJava(env, name), binderOf(number));
    if (status != OK) throwFor(env, status);
}

}  // extern "C"
