/* Loads, uses and unloads the library again and again, as a game editor does. Usage: reload LIBRARY TIMES
 *
 * The threads that use it outlive each load. Had one of them been given a destructor, the library would stay mapped, or
 * the thread would crash when it ends. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <malloc.h>
#include <pthread.h>
#include <stpg.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

enum { USERS = 3, WARM_UP = 100 };

static const char PLAN[] = "Agent 0: (0,1)->(1,1)->(2,1)\nAgent 1: (1,0)->(1,0)->(1,0)->(1,1)->(1,2)";
static void *library;
static stpg_graph shared;
static pthread_barrier_t turn;

#define CALL(name) (__extension__(__typeof__(name) *) dlsym(library, #name))

static void use(long user) {
    stpg_options options = STPG_OPTIONS_INIT;
    stpg_result result = STPG_RESULT_INIT;
    stpg_graph own;
    char file[] = {(char)('a' + user), '\0'};

    /* Locks that others want too, helper threads, a message, and files. */
    for (int i = 0; i < 50; i++) CHECK(CALL(stpg_report_delay)(shared, 0, 5) == STPG_OK);
    CHECK(CALL(stpg_clone)(shared, &own) == STPG_OK);
    options.threads = 2;
    CHECK(CALL(stpg_solve)(own, STPG_NO_LIMIT, &options, &result) == STPG_OK && result.cost == 9);
    CHECK(CALL(stpg_report_stuck)(own, 7) == STPG_ERROR_NOT_FOUND && strstr(CALL(stpg_last_error)(), "agent 7"));
    if (user == 0) CHECK(CALL(stpg_save_file)(own, STPG_FORMAT_YAML, file) == STPG_OK);
    CHECK(CALL(stpg_destroy)(own) == STPG_OK);
    if (user == 0) CHECK(CALL(stpg_load_file)(file, NULL, NULL, &own) == STPG_OK && CALL(stpg_destroy)(own) == STPG_OK);
}

static void *user(void *number) {
    for (pthread_barrier_wait(&turn); library != NULL; pthread_barrier_wait(&turn)) {
        use((long)number);
        pthread_barrier_wait(&turn);
    }
    return NULL;
}

static pthread_key_t first_free_key(void) {
    pthread_key_t key;
    CHECK(pthread_key_create(&key, NULL) == 0 && pthread_key_delete(key) == 0);
    return key;
}

/* A fork handler that had outlived the library would crash the parent or the child. */
static void fork_once(void) {
    int status;
    const pid_t child = fork();
    if (child == 0) _exit(0);
    CHECK(child > 0 && waitpid(child, &status, 0) == child && WIFEXITED(status) && WEXITSTATUS(status) == 0);
}

int main(int argc, char **argv) {
    const pthread_key_t key = first_free_key();
    const int times = argc == 3 ? atoi(argv[2]) : 0;
    pthread_t users[USERS];
    size_t warm = 0;

    CHECK(times > 0 && pthread_barrier_init(&turn, NULL, USERS + 1) == 0);
    for (long i = 0; i < USERS; i++) CHECK(pthread_create(&users[i], NULL, user, (void *)i) == 0);
    for (int time = 0; time < times; time++) {
        CHECK((library = dlopen(argv[1], RTLD_NOW)) != NULL);
        CHECK(CALL(stpg_load_buffer)(PLAN, strlen(PLAN), NULL, NULL, &shared) == STPG_OK);
        pthread_barrier_wait(&turn);
        pthread_barrier_wait(&turn);
        CHECK(CALL(stpg_destroy)(shared) == STPG_OK);
        CHECK(dlclose(library) == 0 && dlopen(argv[1], RTLD_NOW | RTLD_NOLOAD) == NULL);
        if (time == WARM_UP) warm = mallinfo2().uordblks;
    }
    if (times > WARM_UP) {
        /* The smallest leak would be 32 bytes a time. */
        const long growth = (long)(mallinfo2().uordblks - warm);
        printf("%d loads; the heap grew by %ld bytes in the last %d\n", times, growth, times - WARM_UP);
        CHECK(growth < 24L * (times - WARM_UP));
    }
    CHECK(first_free_key() == key);

    library = NULL;
    pthread_barrier_wait(&turn);
    for (int i = 0; i < USERS; i++) CHECK(pthread_join(users[i], NULL) == 0);
    fork_once();
    return 0;
}
