// Off Android, servicemanager asks SELinux nothing. It only frees a context that it never got.
#pragma once

inline void freecon(char*) {}
