using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Runner.Batch.Storage;
using RecordingPipeline.Runner.Configuration;

namespace RecordingPipeline.Runner.Cluster;

/// <summary>The settings and inputs as of <c>submit</c>, so that jobs agree however long they wait in the queue.</summary>
internal sealed record Submission(
    string PipelinePath, string PipelineText, string OutputDirectory, IReadOnlyList<RecordingJob> Recordings) : StateFile
{
    public const string FileName = "submission.json";

    public static Submission Load(string path) => Read<Submission>(path) ?? throw new SettingsException(
        $"{path} is missing or damaged. Check that the output folder is on a disk that all nodes share, and submit again.");

    public PipelineSettings ToPipeline()
    {
        PipelineSettings pipeline = PipelineFile.Parse(PipelineText, PipelinePath);
        return pipeline with { Output = pipeline.Output with { Directory = OutputDirectory } };
    }
}

/// <summary>The Slurm jobs of the last submission.</summary>
/// <param name="Ids">Those that Slurm has confirmed.</param>
/// <param name="Folder">The working folder of them all, by which one that Slurm took without confirming it is found.</param>
/// <param name="Clusters">Where they are, or may be; null for the local cluster.</param>
internal sealed record QueuedJobs(IReadOnlyList<string> Ids, string? Folder = null, string? Clusters = null) : StateFile;
