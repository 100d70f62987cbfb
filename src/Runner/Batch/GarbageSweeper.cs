namespace RecordingPipeline.Runner.Batch;

/// <summary>
/// Collects garbage between recordings, when nearly all of it is dead. The next recording then reuses those pages, which is
/// cheaper than being given new ones, and memory follows the recordings in flight as the budget assumes.
/// </summary>
internal sealed class GarbageSweeper(int jobs)
{
    // A collection halts every worker, so it is rarer the more there are.
    private const long BytesPerJob = 16 * ByteSize.Megabyte;

    private long allocatedAtLastSweep = GC.GetTotalAllocatedBytes();
    private long heldAfterFullSweep;

    /// <summary>Returns free memory to the system, before a long wait.</summary>
    public static void GiveBack() => GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);

    public void SweepIfDue()
    {
        long allocated = GC.GetTotalAllocatedBytes();
        if (allocated - Volatile.Read(ref allocatedAtLastSweep) < jobs * BytesPerJob)
        {
            return;
        }

        // Small recordings leave only young garbage, which takes half the time to collect.
        Volatile.Write(ref allocatedAtLastSweep, allocated);
        GC.Collect(1, GCCollectionMode.Forced, blocking: true, compacting: false);
        if (GC.GetTotalMemory(forceFullCollection: false) - Volatile.Read(ref heldAfterFullSweep) >= jobs * BytesPerJob)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: true, compacting: false);
            Volatile.Write(ref heldAfterFullSweep, GC.GetTotalMemory(forceFullCollection: false));
        }
    }
}
