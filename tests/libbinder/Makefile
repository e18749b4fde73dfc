# Builds AOSP's libbinder_ndk, with libbinder and all below it inside, its servicemanager, and the
# carrier. `build` runs this in a directory beside the sources that `prepare` unpacked.

here := $(dir $(lastword $(MAKEFILE_LIST)))
aosp := ../aosp
binder := frameworks/native/libs/binder
jdk := /usr/lib/jvm/java-17-openjdk-amd64
CXX := clang++-14
OPTIMIZE := -O0

objects = $(patsubst %,objects/$(1)/%.o,$(2))
library := \
    $(call objects,$(binder),Binder BpBinder BufferedTextOutput Debug FdTrigger IInterface \
        IPCThreadState IPermissionController IResultReceiver IServiceManager LazyServiceRegistrar \
        OS Parcel ParcelFileDescriptor ProcessState RecordedTransaction RpcServer RpcSession \
        RpcState RpcTransportRaw Stability Static Status TextOutput Utils) \
    $(call objects,$(binder)/ndk,ibinder libbinder parcel process service_manager \
        stability status) \
    $(call objects,generated,ConnectionInfo IClientCallback IServiceCallback IServiceManager \
        ServiceDebugInfo) \
    $(call objects,system/core/libutils,Errors Looper RefBase SharedBuffer String16 String8 \
        StrongPointer SystemClock Threads Timers Unicode VectorImpl misc) \
    $(call objects,system/core/libcutils,ashmem-host multiuser native_handle) \
    $(call objects,system/libbase,file hex logging parsebool properties \
        stringprintf strings threads) \
    $(call objects,system/logging/liblog,log_event_list log_event_write logger_name logger_write \
        properties)
manager := $(call objects,frameworks/native/cmds/servicemanager,Access ServiceManager main)

includes := $(binder)/include $(addprefix $(binder)/ndk/include_,ndk platform cpp) generated \
    $(addsuffix /include,external/fmtlib system/libbase system/logging/liblog \
        $(addprefix system/core/,libcutils libprocessgroup libsystem libutils))
# VENDORSERVICEMANAGER leaves out the check of HALs against the device's manifest.
flags := -std=gnu++20 $(OPTIMIZE) -fPIC -fno-exceptions -isystem $(here)stubs \
    $(addprefix -isystem $(aosp)/,$(includes)) -isystem $(jdk)/include -isystem $(jdk)/include/linux \
    -DBINDER_WITH_KERNEL_IPC -DDO_NOT_CHECK_MANUAL_BINDER_INTERFACES -DVENDORSERVICEMANAGER \
    -DFMT_HEADER_ONLY -Dposix_strerror_r=__xpg_strerror_r
use_library = -Llib -lbinder_ndk -Wl,-rpath,'$$ORIGIN/../lib'

all: bin/servicemanager lib/librig_carrier.so

common.pch: $(here)stubs/common.h $(aosp)
	mkdir -p bin lib
	$(CXX) $(flags) -fpch-instantiate-templates -x c++-header $< -o $@

objects/%.o: $(aosp)/%.cpp common.pch
	mkdir -p $(@D)
	$(CXX) $(flags) -w -include-pch common.pch -c $< -o $@

# In a JVM, the framework's own libbinder is loaded too: -Bsymbolic keeps the two apart.
lib/libbinder_ndk.so: $(library)
	$(CXX) -shared -Wl,-Bsymbolic,-soname,$(@F) $^ -o $@

bin/servicemanager: $(manager) lib/libbinder_ndk.so
	$(CXX) $(manager) $(use_library) -o $@

# The NDK's two conversions of Java's binders are in here, since they call the carrier.
lib/librig_carrier.so: $(wildcard $(here)carrier/*) $(call objects,$(binder)/ndk,ibinder_jni) \
        lib/libbinder_ndk.so
	$(CXX) $(flags) -Wall -Wextra -Werror -include-pch common.pch -shared \
	    -Wl,-Bsymbolic,-z,defs,-soname,$(@F) $(filter %.cpp %.o,$^) $(use_library) -o $@
