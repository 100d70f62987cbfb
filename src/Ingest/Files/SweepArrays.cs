namespace RecordingPipeline.Ingest.Files;

/// <summary>
/// Lends the arrays that sweeps are read into, and the same ones again for the next recording if its sweeps are as long. New
/// ones would be moved by the garbage collector, which halts all workers meanwhile. For one thread at a time.
/// </summary>
internal sealed class SweepArrays
{
    // A larger recording takes so long to analyse that moving its sweeps does not count.
    private const long MostKeptSamples = 8 << 20;

    private readonly List<float[]> kept = [];
    private long keptSamples;
    private int lent;

    /// <summary>It may hold anything, so the caller must fill all of it.</summary>
    public float[] Lend(int length)
    {
        if (lent < kept.Count && kept[lent].Length == length)
        {
            return kept[lent++];
        }

        keptSamples -= kept.Skip(lent).Sum(array => (long)array.Length);
        kept.RemoveRange(lent, kept.Count - lent);
        float[] fresh = GC.AllocateUninitializedArray<float>(length);
        if (keptSamples + length <= MostKeptSamples)
        {
            kept.Add(fresh);
            (keptSamples, lent) = (keptSamples + length, lent + 1);
        }

        return fresh;
    }

    /// <summary>Nothing may still use an array that was lent.</summary>
    public void TakeBack() => lent = 0;
}
