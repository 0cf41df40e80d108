/* One thread polls a graph while another forks. A child has no such thread, so a lock of the library that the thread
 * held at the fork would stay held, and the child would hang. */
#define _GNU_SOURCE
#include <pthread.h>
#include <stpg.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

/* The alarm only turns a hang into a failure. A child needs a millisecond. */
enum { FORKS = 300, ALARM_SECONDS = 30 };

static stpg_graph paper_example(void) {
    const uint64_t first[] = {'A', 'G', 'H'}, second[] = {'E', 'F', 'F', 'G', 'C', 'D'};
    stpg_graph graph;
    CHECK(stpg_create(NULL, &graph) == STPG_OK);
    CHECK(stpg_add_path(graph, first, 3, NULL) == STPG_OK && stpg_add_path(graph, second, 6, NULL) == STPG_OK);
    CHECK(stpg_report_delay(graph, 0, 2) == STPG_OK);
    return graph;
}

static void solve_and_destroy(stpg_graph graph) {
    stpg_result result = STPG_RESULT_INIT;
    CHECK(stpg_solve(graph, STPG_NO_LIMIT, NULL, &result) == STPG_OK && result.cost == 9);
    CHECK(stpg_destroy(graph) == STPG_OK);
}

static void *poll_until_destroyed(void *graph) {
    stpg_graph_info info = STPG_GRAPH_INFO_INIT;
    stpg_status status;
    while ((status = stpg_get_graph_info(*(stpg_graph *)graph, &info)) == STPG_OK) CHECK(info.agents == 2);
    CHECK(status == STPG_ERROR_HANDLE);
    return NULL;
}

int main(void) {
    stpg_graph polled = paper_example(), idle = paper_example();
    pthread_t poller;

    CHECK(pthread_create(&poller, NULL, poll_until_destroyed, &polled) == 0);
    for (int i = 0; i < FORKS; i++) {
        int status;
        const pid_t child = fork();
        if (child == 0) {
            alarm(ALARM_SECONDS);
            solve_and_destroy(paper_example());
            /* No thread was in a call on this one, so the child may use it. */
            solve_and_destroy(idle);
            _exit(0);
        }
        CHECK(child > 0 && waitpid(child, &status, 0) == child);
        CHECK(WIFEXITED(status) && WEXITSTATUS(status) == 0);
    }
    solve_and_destroy(idle);
    CHECK(stpg_destroy(polled) == STPG_OK && pthread_join(poller, NULL) == 0);
    return 0;
}
