using System.Globalization;

namespace RecordingPipeline.Runner.Batch;

/// <summary>Admits recordings in the order they ask, while they fit the budget.</summary>
internal sealed class MemoryBudget(long budgetBytes)
{
    private readonly object gate = new();
    private readonly LinkedList<long> waiting = [];
    private long usedBytes;
    private int inFlight;

    /// <summary>The setting, or else three quarters of the machine or container; at most three quarters of a Slurm job.</summary>
    public static long BytesFor(ResourceSettings resources)
    {
        long budget = resources.Memory is null
            ? GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4 * 3
            : ByteSize.Parse(resources.Memory)!.Value;
        string? granted = Environment.GetEnvironmentVariable("SLURM_MEM_PER_NODE");
        return long.TryParse(granted, CultureInfo.InvariantCulture, out long megabytes) && megabytes > 0
            ? Math.Min(budget, megabytes * ByteSize.Megabyte / 4 * 3)
            : budget;
    }

    /// <summary>
    /// An analysis takes about 3 x its samples as float32, plus 150 MB. The samples are taken to be twice the size of the
    /// files, as they are for the 16-bit integers that most rigs store.
    /// </summary>
    public static long Estimate(long fileBytes) => (3 * 2 * fileBytes) + (150 * ByteSize.Megabyte);

    /// <summary>Waits for room. A recording that is larger than the whole budget runs alone.</summary>
    public IDisposable Reserve(long bytes, CancellationToken cancellation)
    {
        using CancellationTokenRegistration waking = cancellation.Register(WakeAll);
        lock (gate)
        {
            LinkedListNode<long> place = waiting.AddLast(bytes);
            while (!cancellation.IsCancellationRequested && (waiting.First != place || !HasRoomFor(bytes)))
            {
                Monitor.Wait(gate);
            }

            waiting.Remove(place);
            Monitor.PulseAll(gate);
            cancellation.ThrowIfCancellationRequested();
            usedBytes += bytes;
            inFlight++;
        }

        return new Reservation(this, bytes);
    }

    private void Leave(long bytes)
    {
        lock (gate)
        {
            usedBytes -= bytes;
            inFlight--;
            Monitor.PulseAll(gate);
        }
    }

    private bool HasRoomFor(long bytes) => inFlight == 0 || usedBytes + bytes <= budgetBytes;

    private void WakeAll()
    {
        lock (gate)
        {
            Monitor.PulseAll(gate);
        }
    }

    private sealed class Reservation(MemoryBudget budget, long bytes) : IDisposable
    {
        public void Dispose() => budget.Leave(bytes);
    }
}
