/* A swans_cluster over MPI. The command loads this module only when it finds itself under mpirun or srun. */
#include <mpi.h>
#include <stdlib.h>
#include <swans/swans.h>

static void send_text(void *unused, unsigned to, const char *text)
{
    (void)unused;
    MPI_Send(text, (int)strlen(text) + 1, MPI_CHAR, (int)to, 0, MPI_COMM_WORLD);
}

/* A blocking receive would spin on a processor that a run needs. */
static char *receive_text(void *unused, unsigned *from)
{
    (void)unused;
    int waiting = 0;
    int size = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &waiting, &status);
    char *text = waiting && MPI_Get_count(&status, MPI_CHAR, &size) == MPI_SUCCESS ? malloc((size_t)size) : NULL;
    if (text) {
        *from = (unsigned)status.MPI_SOURCE;
        MPI_Recv(text, size, MPI_CHAR, status.MPI_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    }
    return text;
}

static void finish(void)
{
    MPI_Finalize();
}

typedef void leave_function(void);

/* Returns the function to call once the sweep is over. */
SWANS_API leave_function *swans_join_cluster(swans_cluster *cluster);

leave_function *swans_join_cluster(swans_cluster *cluster)
{
    int rank = 0;
    int size = 0;
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    *cluster = (swans_cluster){(unsigned)rank, (unsigned)size, send_text, receive_text};
    return finish;
}
