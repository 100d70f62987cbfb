using RecordingPipeline.Runner.Tests.Batch;

namespace RecordingPipeline.Runner.Tests.Platforms;

public sealed class ProcessorTests
{
    /// <summary>Arm processors have vectors of 128 bits, and x64 ones of 256 or 512.</summary>
    [Fact]
    public void The_narrowest_vectors_give_the_numbers_of_the_widest()
    {
        using var lab = new Lab(0, Lab.Inputs + "output: {report: false, csv: true}");
        foreach (string sample in (string[])["control/cell2.h5", "ttx/cell8.h5", "transient.h5"])
        {
            File.Copy(Checkout.PathOf($"sample-data/{sample}"), lab.PathOf($"data/{Path.GetFileName(sample)}"));
        }

        var narrow = Tool.Command(lab.Root, "run", "--output", "narrow");
        narrow.Environment["DOTNET_EnableAVX512"] = "0";
        narrow.Environment["DOTNET_PreferredVectorBitWidth"] = "128";
        narrow.Environment["DOTNET_MaxVectorTBitWidth"] = "128";

        Assert.Equal(0, Tool.Execute(narrow).ExitCode);
        Assert.Equal(0, Tool.Run("run", lab.PipelinePath).ExitCode);

        SameResults.AssertToRounding(lab.Results, lab.PathOf("narrow"));
    }
}
