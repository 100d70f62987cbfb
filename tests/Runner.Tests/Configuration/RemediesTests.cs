using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Runner.Configuration;

namespace RecordingPipeline.Runner.Tests.Configuration;

public sealed class RemediesTests
{
    [Theory]
    [InlineData("unit", "V", "V")]
    [InlineData("trials.from_file", "false", "false")]
    [InlineData("channel", "Vm (1)", "\"Vm (1)\"")]
    public void Whatever_the_sentence_only_the_way_that_suits_the_command_is_kept(string key, string value, string word)
    {
        string remedy = $"Any words {Wording.Setting(key, value)}, with the setting {key}.";

        Assert.Equal($"Any words (as in --set {key}={word}), with the setting {key}.", Remedies.ForCommandLine(remedy));
        Assert.Equal($"Any words (as in {key}: {word}), with the setting {key}.", Remedies.ForFile(remedy));
    }
}
