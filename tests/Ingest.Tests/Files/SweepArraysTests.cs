using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Tests.Files;

public sealed class SweepArraysTests
{
    [Fact]
    public void No_array_is_lent_twice_before_it_is_taken_back()
    {
        var (arrays, random) = (new SweepArrays(), new Random(18));
        int[] choices = [10, 10, 10, 11, 5 << 20];
        for (int recording = 0; recording < 50; recording++)
        {
            int[] lengths = random.GetItems(choices, random.Next(6));

            float[][] lent = Array.ConvertAll(lengths, arrays.Lend);

            Assert.Equal(lengths, lent.Select(array => array.Length));
            Assert.Equal(lent.Length, lent.ToHashSet().Count);
            arrays.TakeBack();
        }
    }

    [Fact]
    public void The_next_recording_is_read_into_the_same_arrays_and_keeps_nothing_of_the_last()
    {
        using var folder = new ScratchFolder();
        var options = new ReadOptions { Arrays = new SweepArrays() };
        float[] ReadBack(string name, float[] voltageMv)
        {
            string path = folder.PathOf(name);
            RecordingWriter.Write(path, new Recording(path, "", "vm", 5000, [new Sweep("0", voltageMv)]));
            return RecordingReader.Read(path, options).Sweeps[0].VoltageMv;
        }

        float[] first = ReadBack("first.h5", [-60, -61, float.NaN, -63]);
        options.Arrays.TakeBack();
        float[] second = ReadBack("second.h5", [-70, float.NaN, -72, -71]);

        Assert.Same(first, second);
        Assert.Equal([-70, float.NaN, -72, -71], second);
    }
}
